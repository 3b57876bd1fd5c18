package dev.levee.store.usage;

import java.util.List;

/**
 * The operations of one slot that go in one call. Outside a cluster there is only slot 0.
 *
 * @param charges how many the operations have in all
 */
record SlotBatch(int slot, List<Operation> operations, int charges) {}
