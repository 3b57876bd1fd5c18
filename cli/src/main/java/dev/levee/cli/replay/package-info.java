/**
 * {@code levee replay}: access logs through the real gate and scenarios, by the logs' own clock.
 * Lines go from {@code LogFile} through {@code ReorderBuffer} to {@code Replayer}.
 */
package dev.levee.cli.replay;
