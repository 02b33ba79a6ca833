using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Nano.Tests;

namespace WinbondFlash.Nano.Runner
{
    /// <summary>A full store of 1,536 blocks of 512 bytes in 1 MiB.</summary>
    internal sealed class StoreMeasurements
    {
        private const int BlockSize = 512;
        private const int BlockCount = 1536;
        private const int Batch = 16;

        // Few enough that their garbage fits in an ESP32's heap.
        private const int CountedWrites = 8;

        private readonly BlockStore _store;
        private readonly byte[] _data;

        private StoreMeasurements(BlockStore store, byte[] data)
        {
            _store = store;
            _data = data;
        }

        public static void Run(Report report)
        {
            byte[] data = Bytes.Pattern(BlockSize, 1);
            Fill(data);

            long free = Meter.FreeBytes();
            using SpiFlash flash = Measurements.OpenChip();
            report.Memory("heap of the driver", free - Meter.FreeBytes());
            var region = new FlashPartition(flash, 0, Measurements.Region);
            var work = new StoreMeasurements(BlockStore.Mount(region), data);
            work.WarmUp();
            report.Memory("heap of the driver and the store", free - Meter.FreeBytes());

            long garbage = Meter.Allocated(work.Maintain, () => work.Write(CountedWrites));
            report.Memory("garbage of a block write", garbage / CountedWrites);
            report.Memory("garbage of a block read", Meter.Allocated(() => { }, work.Read) / Batch);
            report.Time("512-byte block write", Meter.Quickest(work.Maintain, () => work.Write(Batch)), Batch);
            report.Time("512-byte block read", Meter.Quickest(() => { }, work.Read), Batch);
            work.Maintain();
            report.Time("mount of that store", Meter.Quickest(() => { }, () => BlockStore.Mount(region)));
        }

        private static void Fill(byte[] data)
        {
            using SpiFlash flash = Measurements.OpenChip();
            BlockStore store = BlockStore.Format(new FlashPartition(flash, 0, Measurements.Region), BlockSize, BlockCount);
            for (int block = 0; block < BlockCount; block++)
            {
                store.Write(block, data, 0, BlockSize);
            }
        }

        /// <summary>Buffers and tables grow on first use, so this fills a few segments and reads every block.</summary>
        private void WarmUp()
        {
            for (int round = 0; round < Batch; round++)
            {
                Write(Batch);
            }

            for (int block = 0; block < BlockCount; block++)
            {
                _store.TryRead(block, _data, 0, out _);
            }
        }

        private void Maintain()
        {
            while (_store.Maintain())
            {
            }
        }

        private void Write(int blocks)
        {
            for (int block = 0; block < blocks; block++)
            {
                _store.Write(block, _data, 0, BlockSize);
            }
        }

        private void Read()
        {
            for (int block = 0; block < BlockCount; block += BlockCount / Batch)
            {
                _store.TryRead(block, _data, 0, out _);
            }
        }
    }
}
