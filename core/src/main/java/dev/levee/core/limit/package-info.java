/** Limit arithmetic, and the contract of the stores that hold usage. */
package dev.levee.core.limit;
