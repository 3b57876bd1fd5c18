/** The commands that operate a running system, through its detector's API. */
package dev.levee.cli.operate;
