/** What sidecars see and what the detector concludes, and their forms on Kafka. */
package dev.levee.core.event;
