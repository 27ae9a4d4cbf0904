"""Shards on the threads of one process, which start far sooner than a cluster."""

import pickle
import threading
from functools import partial

from mcrl2_cleave.engines.background import Background
from mcrl2_cleave.engines.pickling import dumps
from mcrl2_cleave.engines.shards.worker import ShardWorker


class ThreadPeers:
    def __init__(self, rank, boxes, barrier):
        self.rank, self.size = rank, len(boxes)
        self._boxes, self._barrier, self._turn = boxes, barrier, 0

    def exchange(self, messages):
        self._turn = 1 - self._turn
        self._boxes[self.rank][self._turn] = messages
        self._barrier.wait()
        return [box[self._turn][self.rank] for box in self._boxes]

    def pulse(self, states, transitions):
        pass


class ThreadShards:
    def __init__(self, size):
        self.size, self._barrier = size, threading.Barrier(size)
        boxes = [[None, None] for _ in range(size)]
        self.workers = [ShardWorker(ThreadPeers(k, boxes, self._barrier)) for k in range(size)]

    def start(self, method, arguments):
        return Background(partial(self._call, method, pickle.loads(dumps(arguments))))

    def _call(self, method, arguments, pulse):
        results, failures = {}, []

        def work(rank):
            try:
                results[rank] = method(self.workers[rank], *arguments[rank])
            except Exception as failure:
                failures.append(failure)
                self._barrier.abort()

        threads = [threading.Thread(target=work, args=(rank,)) for rank in arguments]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        if failures:
            raise pickle.loads(dumps(failures[0]))
        return [results[rank] for rank in arguments]

    def close(self):
        self._barrier.abort()
