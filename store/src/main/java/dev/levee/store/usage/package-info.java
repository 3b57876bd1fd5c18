/** Counts usage in Redis, and decides what happens to a check while Redis is unreachable. */
package dev.levee.store.usage;
