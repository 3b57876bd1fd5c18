/** Which processes serve a service, and the part of the heartbeat's way that lies in Redis. */
package dev.levee.store.pod;
