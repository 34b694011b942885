// The air of a scenario. Simulating a week packet by packet would take hours, so each distinct state of the air
// is simulated for a few seconds, several times over, and the radios hear random stretches of those takes.
import type { Network } from '../../models/air.ts';
import { Random } from '../../models/math/random.ts';
import { range } from '../../models/math/statistics.ts';
import type { Block } from '../../models/radio/block.ts';
import { bandOf, CHANNELS, frequencyOf } from '../../models/radio/channel.ts';
import { observeCaptures } from '../../agent/ports/observe.ts';
import type { NetworkResult, Scene } from '../air/scene.ts';
import { simulate } from '../air/simulate.ts';
import { Recording } from './recording.ts';
import { type ConditionKind, isDuring, type Scenario } from './scenario.ts';
import { blockAt, neighbourNetwork, OUR_POSITION, ownNetwork, sceneJammer } from './scenes.ts';
import type { VirtualClock } from './virtual-clock.ts';

const TAKES = 3;
const TAKE_SECONDS = 3;
/** Long enough for the queues of an overloaded network to fill. */
const WARM_UP_SECONDS = 0.6;
const KEPT_STATES = 12;

export interface Take {
  own: NetworkResult;
  channels: Map<number, HeardChannel>;
}

export interface HeardChannel {
  busyShare: number;
  recording: Recording;
  /** As a scan would list them. */
  networks(): Network[];
}

export class World {
  readonly random: Random;
  /** Where each of our radios is, and how many clients it has kept. */
  readonly aps: { block: Block; clients: number }[];
  private readonly takesByState = new Map<string, Take[]>();

  constructor(
    readonly scenario: Scenario,
    readonly clock: VirtualClock,
  ) {
    this.random = new Random(scenario.seed);
    this.aps = scenario.radios.map((radio) => ({ block: blockAt(radio)!, clients: radio.clients }));
  }

  has(kind: ConditionKind): boolean {
    const nowMs = this.clock.monotonicMs();
    return this.scenario.conditions.some(
      (condition) => condition.kind === kind && isDuring(condition, nowMs),
    );
  }

  clients(radioIndex: number): number {
    return this.has('clients-away') ? 0 : this.aps[radioIndex]!.clients;
  }

  /** One of the takes of the present air around a radio, at random. */
  take(radioIndex: number): Take {
    const { neighbours, jammers } = this.scenario;
    const nowMs = this.clock.monotonicMs();
    const onAir = [...neighbours, ...jammers].map((source) => (isDuring(source, nowMs) ? 1 : 0)).join('');
    const ours = this.aps.map(
      ({ block }, index) => `${block.primaryMhz} ${block.centerMhz} ${this.clients(index)}`,
    );
    const state = `${radioIndex} ${onAir} ${ours.join()} ${this.has('clients-idle')}`;
    const takes = this.takesByState.get(state) ?? [];
    this.takesByState.set(state, takes);
    if (this.takesByState.size > KEPT_STATES)
      this.takesByState.delete(this.takesByState.keys().next().value!);
    const index = this.random.below(TAKES);
    return (takes[index] ??= record(this.scene(radioIndex, this.aps[radioIndex]!.block, index)));
  }

  /** What a radio's network would really get on this block in the present air, once for each take. */
  resultsOn(radioIndex: number, block: Block): NetworkResult[] {
    return range(TAKES).map((take) => simulate(this.scene(radioIndex, block, take)).networks[0]!);
  }

  /** The radio's own network comes first. */
  private scene(radioIndex: number, block: Block, take: number): Scene {
    const { seed, radios, neighbours, jammers } = this.scenario;
    const nowMs = this.clock.monotonicMs();
    const own = (index: number, at: Block): Scene['networks'][number] =>
      ownNetwork(index, at, this.clients(index), this.has('clients-idle') ? 0 : radios[index]!.loadMbps);
    const others = [
      ...this.aps.flatMap((ap, index) => (index === radioIndex ? [] : own(index, ap.block))),
      ...neighbours.flatMap((neighbour, index) =>
        isDuring(neighbour, nowMs) ? neighbourNetwork(neighbour, index) : [],
      ),
    ];
    return {
      seed: seed * TAKES + take,
      seconds: TAKE_SECONDS,
      warmUpSeconds: WARM_UP_SECONDS,
      networks: [
        own(radioIndex, block),
        ...others.filter((other) => bandOf(other.block.primaryMhz) === bandOf(block.primaryMhz)),
      ],
      jammers: jammers.flatMap((jammer, index) => {
        const lurks = jammer.ambush && blockAt(jammer)?.primaryMhz !== block.primaryMhz;
        return isDuring(jammer, nowMs) && !lurks ? sceneJammer(jammer, index) : [];
      }),
    };
  }
}

function record(scene: Scene): Take {
  const band = bandOf(scene.networks[0]!.block.primaryMhz);
  const monitors = CHANNELS[band].map((channel) => ({
    frequencyMhz: frequencyOf(channel, band),
    position: OUR_POSITION,
  }));
  const result = simulate({ ...scene, monitors });
  const channels = result.monitors.map(({ frequencyMhz, busyShare, pcap }): [number, HeardChannel] => {
    let networks: Network[] | undefined;
    const recording = new Recording(pcap, scene.seconds);
    return [
      frequencyMhz,
      { busyShare, recording, networks: () => (networks ??= scanned(pcap, frequencyMhz)) },
    ];
  });
  return { own: result.networks[0]!, channels: new Map(channels) };
}

function scanned(pcap: Uint8Array, frequencyMhz: number): Network[] {
  const listenedSeconds = new Map([[frequencyMhz, TAKE_SECONDS]]);
  const { channels } = observeCaptures([pcap], { ownBssids: [], ownMhz: null, listenedSeconds });
  return (channels[0]?.networks ?? []).map((network) => ({ ...network, airtimeShare: null, beacons: null }));
}
