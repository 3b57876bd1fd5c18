/**
 * {@code levee demo}: real requests through real sidecars, and an account of what came of them.
 * Start at {@code Story}.
 */
package dev.levee.cli.demo;
