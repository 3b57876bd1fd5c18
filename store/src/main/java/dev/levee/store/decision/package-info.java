/** Blocks and tightenings in Redis, and each process's copy of them. */
package dev.levee.store.decision;
