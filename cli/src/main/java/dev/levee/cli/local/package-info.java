/** The whole system on one machine: {@code levee up}. */
package dev.levee.cli.local;
