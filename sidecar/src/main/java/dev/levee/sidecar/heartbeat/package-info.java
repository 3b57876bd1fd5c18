/** Proves all the time that an event from this sidecar would end as a block in its memory. */
package dev.levee.sidecar.heartbeat;
