/**
 * The app's servers while the sidecar runs: their addresses, health checks, capacity and metrics.
 * Start at {@link dev.levee.sidecar.upstream.ServerGroup}.
 */
package dev.levee.sidecar.upstream;
