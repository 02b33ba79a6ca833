using System;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    [TestClass]
    public class PowerCutTests
    {
        private const int Region = 32768;
        private const int BlockSize = 300;
        private const int Blocks = 10;
        private const int Cuts = 60;

        [TestMethod]
        public void After_each_cut_a_block_is_old_or_new_and_stays_so()
        {
            var memory = new SimulatedMemory(Region);
            byte[][] expected = new byte[Blocks][];
            int writes = 0;
            for (int cut = 1; cut <= Cuts; cut++)
            {
                int block = -1;
                byte[] pending = null;
                RunUntilCut(memory, cut, () =>
                {
                    BlockStore writer = BlockStore.Open(memory, BlockSize, Blocks);
                    while (true)
                    {
                        block = ++writes * 7 % Blocks;
                        pending = Bytes.Pattern(BlockSize - (writes % 50), writes);
                        writer.Write(block, pending, 0, pending.Length);
                        expected[block] = pending;
                    }
                });

                BlockStore store = BlockStore.Open(memory, BlockSize, Blocks);
                for (int i = 0; i < Blocks; i++)
                {
                    byte[] found = Stored.Block(store, i);
                    expected[i] = i == block && Same(pending, found) ? pending : expected[i];
                    Assert.IsTrue(Same(expected[i], found), "Block " + i + " after cut " + cut);
                }
            }

            Assert.IsTrue(memory.Erases > 16, "The cuts should reach collection.");
        }

        [TestMethod]
        public void After_each_cut_the_log_has_every_record_that_was_acknowledged()
        {
            var memory = new SimulatedMemory(Region);
            long acknowledged = 0;
            for (int cut = 1; cut <= Cuts; cut++)
            {
                RunUntilCut(memory, cut, () =>
                {
                    RecordLog writer = RecordLog.Open(memory);
                    while (true)
                    {
                        Stored.Append(writer);
                        acknowledged = writer.NextSequence;
                    }
                });

                RecordLog log = RecordLog.Open(memory);
                Assert.IsTrue(log.NextSequence == acknowledged || log.NextSequence == acknowledged + 1, "Cut " + cut);
                acknowledged = log.NextSequence;
                Stored.AssertRecords(log, acknowledged < 20 ? 0 : acknowledged - 20);
            }

            Assert.IsTrue(RecordLog.Mount(memory).FirstSequence > 0, "The cuts should reach past a wrap.");
        }

        [TestMethod]
        public void A_cut_under_the_driver_loses_no_block()
        {
            using var rig = new Rig("W25Q40CL");
            byte[] old = Bytes.Pattern(BlockSize, 1);
            byte[] next = Bytes.Pattern(BlockSize, 2);
            for (int operation = 1; operation <= 3; operation++)
            {
                BlockStore store = BlockStore.Open(new FlashPartition(rig.Flash, 0, Region), BlockSize, Blocks);
                store.Write(0, old, 0, BlockSize);
                rig.Chip.Memory.Faults.CutPowerAt(operation);

                Assert.ThrowsException(typeof(PowerLossException), () => store.Write(0, next, 0, BlockSize));
                rig.Chip.PowerCycle();
                rig.Reopen();

                byte[] found = Stored.Block(BlockStore.Mount(new FlashPartition(rig.Flash, 0, Region)), 0);
                Assert.IsTrue(Same(old, found) || Same(next, found));
            }
        }

        private static bool Same(byte[] a, byte[] b) => a == null || b == null ? a == b : Bytes.FirstDifference(a, b) < 0;

        // Early cuts land in mounting and recovery, later ones in writing and collection.
        private static void RunUntilCut(SimulatedMemory memory, int cut, Action work)
        {
            memory.Faults.Seed = cut;
            memory.Faults.CutPowerAt(1 + (cut * 11 % 37));
            Assert.ThrowsException(typeof(PowerLossException), work);
            memory.PowerOn();
        }
    }
}
