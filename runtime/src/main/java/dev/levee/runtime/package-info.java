/**
 * What the sidecar, the detector and the commands share as processes: logs, event loops, probes,
 * the config file and exit codes.
 */
package dev.levee.runtime;
