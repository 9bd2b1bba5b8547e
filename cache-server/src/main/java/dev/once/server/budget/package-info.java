/**
 * What callers may hold of the server, on either port: connections, threads, memory and disk.
 *
 * <p>Each kind of call has its own threads and share of the heap, on both ports together, so a
 * download never waits behind uploads. Health checks need neither. A chunk is read from disk only
 * when its client can take it. Without tokens, a client's address stands for its token.
 *
 * <p>When memory is short, the calls whose token and connection hold least go first. If most of it
 * is held by clients that hardly move, those are cut off. They get longer if it is their own token
 * that waits, and a token that holds less than the average is left alone.
 */
@NullMarked
package dev.once.server.budget;

import org.jspecify.annotations.NullMarked;
