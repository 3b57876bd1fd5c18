/**
 * What must outlive Redis and is not on the attack topic: the run-time API keys with their
 * revocations, and the hash secret.
 */
package dev.levee.detector.journal;
