using System;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Nano.Tests;

namespace WinbondFlash.Nano.Runner
{
    /// <summary>What the driver and a store of 1536 blocks of 512 bytes cost, through SpiDevice, in the wired chip's first MiB.</summary>
    internal static class Measurements
    {
        private const int Region = 1024 * 1024;
        private const int BlockSize = 512;
        private const int BlockCount = 1536;
        private const int PageSize = 256;
        private const int LoopIterations = 20_000;

        // Few enough that their garbage fits in an ESP32's heap.
        private const int Batch = 16;

        private static readonly byte[] s_data = Bytes.Pattern(BlockSize, 1);
        private static readonly byte[] s_buffer = new byte[BlockSize];
        private static long s_loopTicks;

        public static void Run()
        {
            if (!FillStore())
            {
                Console.WriteLine("SKIP The measurements need a chip of at least 1 MiB.");
                return;
            }

            long free = Meter.FreeBytes();
            using SpiFlash flash = SpiFlash.Detect(Board.OpenSpi());
            long withDriver = Meter.FreeBytes();
            var region = new FlashPartition(flash, 0, Region);
            BlockStore store = BlockStore.Mount(region);

            // Buffers grow on first use, so the store goes through a few segments before it is weighed.
            for (int round = 0; round < Batch; round++)
            {
                Write(store);
                Read(store);
            }

            long withStore = Meter.FreeBytes();
            Console.WriteLine($"MEASURE heap: {free - withStore} bytes, of which the driver took {free - withDriver} on opening");

            Console.WriteLine($"MEASURE garbage of a block write: {Meter.Allocated(() => Maintain(store), () => Write(store)) / Batch} bytes");
            Console.WriteLine($"MEASURE garbage of a block read: {Meter.Allocated(() => { }, () => Read(store)) / Batch} bytes");

            s_loopTicks = Meter.Ticks(() => { }, Loop);
            Console.WriteLine($"MEASURE an empty loop iteration: {s_loopTicks * 100 / LoopIterations} ns");
            Time("block write", Batch, () => Maintain(store), () => Write(store));
            Time("block read", Batch, () => { }, () => Read(store));
            Time("mount", 1, () => { }, () => BlockStore.Mount(region));
            Time("page program", Batch, () => flash.Erase(0, Batch * PageSize), () => Program(flash));
        }

        private static bool FillStore()
        {
            using SpiFlash flash = SpiFlash.Detect(Board.OpenSpi());
            if (flash.Capacity < Region)
            {
                return false;
            }

            BlockStore store = BlockStore.Format(new FlashPartition(flash, 0, Region), BlockSize, BlockCount);
            for (int block = 0; block < BlockCount; block++)
            {
                store.Write(block, s_data, 0, BlockSize);
            }

            return true;
        }

        private static void Time(string name, int operations, Action prepare, Action work) =>
            Console.WriteLine($"MEASURE {name}: {Meter.Ticks(prepare, work) * LoopIterations / s_loopTicks / operations} iterations");

        private static void Loop()
        {
            for (int i = 0; i < LoopIterations; i++)
            {
            }
        }

        private static void Maintain(BlockStore store)
        {
            while (store.Maintain())
            {
            }
        }

        private static void Write(BlockStore store)
        {
            for (int block = 0; block < Batch; block++)
            {
                store.Write(block, s_data, 0, BlockSize);
            }
        }

        private static void Read(BlockStore store)
        {
            for (int block = 0; block < Batch; block++)
            {
                store.TryRead(block * (BlockCount / Batch), s_buffer, 0, out _);
            }
        }

        private static void Program(SpiFlash flash)
        {
            for (int page = 0; page < Batch; page++)
            {
                flash.Program(page * PageSize, s_data, 0, PageSize);
            }
        }
    }
}
