/** The country and the network of an address, from databases that the operator supplies. */
package dev.levee.core.geo;
