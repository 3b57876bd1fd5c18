/** One sidecar, put together from its parts. Start at {@code Sidecar}. */
package dev.levee.sidecar;
