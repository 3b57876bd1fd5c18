/** Reads the lines of access logs. Start at {@link dev.levee.cli.accesslog.LogFormats}. */
package dev.levee.cli.accesslog;
