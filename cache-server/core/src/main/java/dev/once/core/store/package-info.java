/** Where entries are kept: one interface, and its implementation on RocksDB. */
@NullMarked
package dev.once.core.store;

import org.jspecify.annotations.NullMarked;
