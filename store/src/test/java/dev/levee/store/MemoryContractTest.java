package dev.levee.store;

import dev.levee.core.limit.MemoryStore;

class MemoryContractTest extends LimitStoreContract {
  @Override
  Limits open() {
    return new Limits(new MemoryStore(time, 1000));
  }
}
