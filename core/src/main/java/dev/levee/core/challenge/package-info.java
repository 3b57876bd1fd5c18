/** Proof of work for browsers, and the signed pass that it earns. Nothing here is stored. */
package dev.levee.core.challenge;
