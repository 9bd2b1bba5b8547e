/**
 * Makes several servers one cache. etcd says who the members are; the rest follows from that list.
 */
@NullMarked
package dev.once.server.cluster;

import org.jspecify.annotations.NullMarked;
