/** API keys that were added at run time, in Redis and in each process's copy. */
package dev.levee.store.key;
