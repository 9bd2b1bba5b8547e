/**
 * Makes several servers one cache. etcd says who the members are; the rest follows from that list.
 *
 * <p>Placement is rendezvous hashing. For each key the nodes are ranked by a hash of the key and
 * the node, weighted by their sizes, and the highest are its owners. A write goes to every owner,
 * and the next node in line stands in for one that is down. While entries are on the move, a read
 * also asks the earlier owners, so a join costs no hits.
 *
 * <p>Repair starts over when the members change, and every six hours. A copy keeps its time of last
 * use, and a node declines what it would already have evicted. A restarted node reports ready only
 * once the others have reconnected to it, which makes a rolling restart safe.
 */
@NullMarked
package dev.once.server.cluster;

import org.jspecify.annotations.NullMarked;
