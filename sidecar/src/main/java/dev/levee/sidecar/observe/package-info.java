/**
 * What a sidecar tells its operator about traffic: metrics and log lines. Start at {@code
 * Observer}.
 */
package dev.levee.sidecar.observe;
