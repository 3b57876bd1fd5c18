/** Addresses and ranges as plain values. Nothing here looks up a name. */
package dev.levee.core.net;
