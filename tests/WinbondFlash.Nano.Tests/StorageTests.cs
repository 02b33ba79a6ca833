using System;
using System.Threading;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    [TestClass]
    public class StorageTests
    {
        // The smallest region, because on a board the simulated cells share about 100 KB with everything else.
        private const int Region = 32768;

        [TestMethod]
        public void Blocks_keep_their_length_and_their_deletion_through_the_driver_and_a_remount()
        {
            using var rig = new Rig("W25Q256FV");
            var region = new FlashPartition(rig.Flash, rig.Flash.Capacity - Region, Region);
            BlockStore store = BlockStore.Open(region, 512, 8);
            store.Write(0, Bytes.Pattern(512, 0), 0, 512);
            store.Write(1, new byte[0], 0, 0);
            store.Write(2, Bytes.Pattern(300, 2), 0, 300);
            store.Write(7, Bytes.Pattern(9, 7), 0, 9);
            store.Delete(7);

            store = BlockStore.Open(region, 512, 8);

            Bytes.AssertEqual(Bytes.Pattern(512, 0), Stored.Block(store, 0));
            Assert.AreEqual(0, Stored.Block(store, 1).Length);
            Bytes.AssertEqual(Bytes.Pattern(300, 2), Stored.Block(store, 2));
            Assert.IsTrue(Stored.Block(store, 3) == null && Stored.Block(store, 7) == null);
        }

        [TestMethod]
        public void Overwriting_many_times_the_region_keeps_the_cold_blocks_and_counts_the_erases()
        {
            const int Blocks = 20;
            const int Writes = 400;
            var memory = new SimulatedMemory(Region);
            BlockStore store = BlockStore.Open(memory, 512, Blocks);
            byte[] data = Bytes.Pattern(512 + Writes, 1);
            for (int i = 0; i < Writes; i++)
            {
                store.Write(i < Blocks ? i : 0, data, i, 512);
                while (i % 100 == 0 && store.Maintain())
                {
                }
            }

            store = BlockStore.Mount(memory);

            for (int block = 0; block < Blocks; block++)
            {
                Bytes.AssertEqual(Bytes.Slice(data, block == 0 ? Writes - 1 : block, 512), Stored.Block(store, block));
            }

            int most = 0;
            for (int sector = 0; sector < Region / memory.SectorSize; sector++)
            {
                most = memory.GetEraseCount(sector) > most ? memory.GetEraseCount(sector) : most;
            }

            Assert.IsTrue(most > 5);
            Assert.AreEqual(most, store.GetWear().MostErases);
            Assert.AreEqual(0, store.Check().DamageCount);
        }

        [TestMethod]
        public void A_block_is_written_from_and_read_to_far_into_a_large_array()
        {
            const int Offset = 32768;
            BlockStore store = BlockStore.Open(new SimulatedMemory(Region), 512, 4);
            byte[] data = Bytes.Pattern(512, 3);
            byte[] large = new byte[Offset + data.Length];
            Array.Copy(data, 0, large, Offset, data.Length);

            store.Write(1, large, Offset, data.Length);
            Array.Clear(large, Offset, data.Length);

            Bytes.AssertEqual(data, Stored.Block(store, 1));
            Assert.IsTrue(store.TryRead(1, large, Offset, out int count));
            Bytes.AssertEqual(data, Bytes.Slice(large, Offset, count));
        }

        [TestMethod]
        public void Two_threads_share_a_store_after_one_of_them_was_refused()
        {
            const int Writes = 300;
            BlockStore store = BlockStore.Open(new SimulatedMemory(Region), 64, 2);
            byte[] data = Bytes.Pattern(64 + Writes, 5);
            void WriteAll(int block)
            {
                for (int i = 0; i < Writes; i++)
                {
                    store.Write(block, data, i + block, 64);
                }
            }

            Assert.ThrowsException(typeof(ArgumentOutOfRangeException), () => store.Write(2, data, 0, 1));
            var other = new Thread(() => WriteAll(1));
            other.Start();
            WriteAll(0);
            other.Join();

            Bytes.AssertEqual(Bytes.Slice(data, Writes - 1, 64), Stored.Block(store, 0));
            Bytes.AssertEqual(Bytes.Slice(data, Writes, 64), Stored.Block(store, 1));
            Assert.AreEqual(0, store.Check().DamageCount);
        }

        [TestMethod]
        public void Foreign_data_and_another_geometry_are_refused_and_left_alone()
        {
            var foreign = new SimulatedMemory(Region);
            foreign.Poke(0, Bytes.Pattern(100, 4), 0, 100);
            var formatted = new SimulatedMemory(Region);
            BlockStore.Open(formatted, 64, 10);

            Assert.ThrowsException(typeof(StorageException), () => BlockStore.Open(foreign, 64, 10));
            Assert.ThrowsException(typeof(StorageException), () => BlockStore.Open(formatted, 32, 10));
            Assert.AreEqual(0L, foreign.Programs + foreign.Erases);
        }

        [TestMethod]
        public void A_full_log_drops_its_oldest_records_and_keeps_the_rest_in_order()
        {
            const int Records = 500;
            var memory = new SimulatedMemory(Region);
            RecordLog log = RecordLog.Open(memory);
            for (int i = 0; i < Records; i++)
            {
                Stored.Append(log);
            }

            log = RecordLog.Mount(memory);

            Assert.AreEqual(Records, log.NextSequence);
            Assert.IsTrue(log.FirstSequence > 0 && log.FirstSequence < Records - 50);
            Stored.AssertRecords(log, log.FirstSequence);
            Stored.AssertRecords(log, Records - 3);
        }
    }
}
