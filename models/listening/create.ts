import { AdaptiveOrder } from './adaptive.ts';
import type { ListeningOrder, ListeningOrderName } from './order.ts';
import { RoundRobinOrder } from './round-robin.ts';

export function createListeningOrder(name: ListeningOrderName): ListeningOrder {
  return name === 'adaptive' ? new AdaptiveOrder() : new RoundRobinOrder();
}
