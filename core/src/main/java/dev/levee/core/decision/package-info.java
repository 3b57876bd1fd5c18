/** Blocks and tightenings in force. */
package dev.levee.core.decision;
