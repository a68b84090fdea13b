/* Threads that work through a fixed number of partitions together, round after round. */
#ifndef FL_THREAD_POOL_H
#define FL_THREAD_POOL_H

enum { FL_MAX_THREADS = 32 };

typedef struct fl_thread_pool fl_thread_pool;

/* `worker` is 0 for the thread that called fl_thread_pool_run. */
typedef void fl_pool_work(void *context, int partition, int worker);

/* NULL without memory. */
fl_thread_pool *fl_thread_pool_new(int partitions);
void fl_thread_pool_free(fl_thread_pool *pool);

/* Sets how many threads take part from now on, the caller included. Returns how many could be had. */
int fl_thread_pool_resize(fl_thread_pool *pool, int size);
/* Returns once every partition is done. Each worker starts on the same partitions in every round, which keeps
 * them in its cache. It then takes what is left of the others', so nobody waits for a thread that has not
 * begun. */
void fl_thread_pool_run(fl_thread_pool *pool, fl_pool_work *work, void *context);

#endif
