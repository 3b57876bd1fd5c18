/** Reads from the app's answer what a request turned out to cost. */
package dev.levee.core.cost;
