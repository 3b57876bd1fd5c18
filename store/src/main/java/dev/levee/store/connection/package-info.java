/** Reaching Redis: connections, Sentinel and Cluster topology, scripts, key names and outages. */
package dev.levee.store.connection;
