/**
 * What the pods of a service share through Redis: usage, decisions, API keys, the hash secret and
 * traffic counts. {@link dev.levee.store.SharedStore} opens all of it.
 */
package dev.levee.store;
