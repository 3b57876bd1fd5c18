package dev.levee.store.connection;

/**
 * A script did not run because its slot is migrating, and no node has all of its keys. A key that
 * does not exist is on neither node, so this can last for the whole migration.
 */
public final class SlotMigrating extends RuntimeException {
  private static final long serialVersionUID = 1;

  SlotMigrating() {
    super("the slot is migrating", null, false, false);
  }
}
