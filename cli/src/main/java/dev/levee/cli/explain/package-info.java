/** {@code levee explain}: what one request would meet. */
package dev.levee.cli.explain;
