/**
 * Reads what a login attempt offered and whether it got in. Nothing that is derived from a password
 * leaves this package.
 */
package dev.levee.core.login;
