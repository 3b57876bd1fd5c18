/** A real Redis and a real Kafka broker for one machine. They listen on loopback only. */
package dev.levee.embedded;
