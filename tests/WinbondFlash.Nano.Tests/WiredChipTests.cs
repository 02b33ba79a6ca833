using System;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    /// <summary>Tests of a real chip, which are skipped until its pins are set in Wiring.cs. They erase its last 64 KiB.</summary>
    [TestClass]
    public class WiredChipTests
    {
        private const int Scratch = 65536;

        [TestMethod]
        public void The_ID_reads_the_same_every_time_and_after_power_down()
        {
            using SpiFlash flash = SpiFlash.Detect(Board.OpenSpi());
            for (int i = 0; i < 20; i++)
            {
                Assert.AreEqual(flash.JedecId, flash.ReadJedecId());
                if (flash.Supports(FlashFeatures.PowerDown))
                {
                    flash.PowerDown();
                }
            }
        }

        [TestMethod]
        public void Data_from_far_into_a_large_array_comes_back_intact()
        {
            const int Offset = 32768;
            using SpiFlash flash = SpiFlash.Detect(Board.OpenSpi());
            int address = flash.Capacity - Scratch + 77;
            byte[] data = Bytes.Pattern(2500, 1);
            byte[] large = new byte[Offset + data.Length];
            Array.Copy(data, 0, large, Offset, data.Length);

            flash.Write(address, large, Offset, data.Length);
            Array.Clear(large, Offset, data.Length);
            flash.Read(address, large, Offset, data.Length);

            Bytes.AssertEqual(data, Bytes.Slice(large, Offset, data.Length));
        }

        [TestMethod]
        public void Blocks_of_every_short_length_are_there_after_reopening()
        {
            const int Blocks = 32;
            using (SpiFlash flash = SpiFlash.Detect(Board.OpenSpi()))
            {
                BlockStore store = BlockStore.Format(new FlashPartition(flash, flash.Capacity - Scratch, Scratch), Blocks, Blocks);
                for (int block = 0; block < Blocks; block++)
                {
                    store.Write(block, Bytes.Pattern(block, block), 0, block);
                }
            }

            using SpiFlash again = SpiFlash.Detect(Board.OpenSpi());
            BlockStore mounted = BlockStore.Mount(new FlashPartition(again, again.Capacity - Scratch, Scratch));
            for (int block = 0; block < Blocks; block++)
            {
                Bytes.AssertEqual(Bytes.Pattern(block, block), Stored.Block(mounted, block));
            }
        }

        [TestMethod]
        public void What_the_GPIO_bus_writes_on_four_lanes_reads_back_on_four_two_and_one()
        {
            using SpiFlash flash = SpiFlash.Detect(Board.OpenQuadBus());
            int address = flash.Capacity - 300;
            byte[] data = Bytes.Pattern(100, 2);
            Assert.IsTrue(flash.Supports(FlashFeatures.Quad));

            flash.Erase(flash.Capacity - flash.SectorSize, flash.SectorSize);
            flash.Program(address, data, 0, data.Length);

            for (ReadMode mode = ReadMode.Fast; mode <= ReadMode.QuadIo; mode++)
            {
                byte[] back = new byte[data.Length];
                flash.Modes.ReadMode = mode;
                flash.Read(address, back, 0, back.Length);
                Bytes.AssertEqual(data, back);
            }
        }
    }
}
