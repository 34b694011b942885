import { type Block, spectrumKey } from '../../radio/block.ts';
import type { Prediction } from '../strategy.ts';
import { type Outlook, roomFeatures } from './features.ts';
import type { ForecastModel } from './model.ts';
import { loadNetwork, type Regression } from './network.ts';
import { outcomeFeatures, toPrediction } from './outcome.ts';
import { trialLoad } from './own.ts';
import { Pressure } from './pressure.ts';
import { loadRoomModel, type RoomFeatures } from './room.ts';

export interface BlockForecast {
  room: number;
  pressure: Pressure;
  prediction: Prediction;
  /** The load that stands in for ours when that is unknown. */
  trialMbps: number | null;
}

export class Predictor {
  private readonly room: (features: RoomFeatures) => number;
  private readonly outcome: Regression;

  constructor(model: ForecastModel) {
    this.room = loadRoomModel(model.room);
    this.outcome = loadNetwork(model.outcome);
  }

  /** Blocks that differ only in their primary share one forecast. */
  forecasts(outlook: Outlook): (block: Block) => BlockForecast {
    const { current } = outlook;
    const known = new Map<number, BlockForecast>();
    const forecastOf = (block: Block): BlockForecast => {
      const key = spectrumKey(block);
      let forecast = known.get(key);
      if (!forecast) {
        const stays = current?.centerMhz === block.centerMhz && current.widthMhz === block.widthMhz;
        const homeRoom = stays || !current ? null : forecastOf(current).room;
        known.set(key, (forecast = this.forecast(block, outlook, stays, homeRoom)));
      }
      return forecast;
    };
    return forecastOf;
  }

  private forecast(block: Block, outlook: Outlook, stays: boolean, homeRoom: number | null): BlockForecast {
    const pressure = new Pressure(block, outlook.groups, outlook.own);
    const features = roomFeatures(block, pressure, outlook);
    const [room, { context }] = [this.room(features), features];
    const move = outlook.own.measured
      ? { own: outlook.own, room, homeRoom: homeRoom ?? (stays ? room : 1), stays, context }
      : { own: trialLoad(block.widthMhz), room, homeRoom: 1, stays: false, context };
    const prediction = toPrediction(this.outcome(outcomeFeatures(move)), move.own);
    return { room, pressure, prediction, trialMbps: outlook.own.measured ? null : move.own.throughputMbps };
  }
}
