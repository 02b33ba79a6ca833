using System;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    [TestClass]
    public class DriverTests
    {
        private const int Sector = 4096;
        private const int MiB = 1024 * 1024;

        [TestMethod]
        public void Each_part_is_detected_as_its_subclass()
        {
            AssertDetected("W25Q40CL", 0xEF4013, MiB / 2);
            AssertDetected("W25Q80JV", 0xEF4014, MiB);
            AssertDetected("W25Q64BV", 0xEF4017, 8 * MiB);
            AssertDetected("W25Q256FV", 0xEF4019, 32 * MiB);
            AssertDetected("W25M512JV", 0xEF7119, 64 * MiB);
        }

        // The middle is the 16 MiB line of the W25Q256FV and the die boundary of the W25M512JV.
        [TestMethod]
        public void Data_across_the_middle_of_each_part_is_programmed_read_and_erased_on_any_lanes()
        {
            foreach (string part in SimulatedChip.PartNames)
            {
                for (int lanes = 1; lanes <= 4; lanes *= 2)
                {
                    using var rig = new Rig(part, lanes);
                    int middle = rig.Flash.Capacity / 2;
                    byte[] data = Bytes.Pattern(600, lanes);

                    rig.Flash.Program(middle - 301, data, 0, data.Length);
                    rig.AssertCells(middle - 301, data);
                    rig.AssertReads(middle - 301, data);

                    rig.Flash.Erase(middle - Sector, 2 * Sector);
                    rig.AssertCells(middle - 301, Bytes.Blank(data.Length));
                }
            }
        }

        [TestMethod]
        public void Write_erases_what_it_must_and_keeps_the_surrounding_bytes()
        {
            foreach (string part in SimulatedChip.PartNames)
            {
                using var rig = new Rig(part);
                int start = rig.Flash.Capacity - Sector - 500;
                byte[] expected = Bytes.Pattern(1000, 1);
                byte[] data = Bytes.Pattern(300, 2);
                rig.Load(start, expected);

                rig.Flash.Write(start + 400, data, 0, data.Length);

                Array.Copy(data, 0, expected, 400, data.Length);
                rig.AssertCells(start, expected);
                Assert.AreEqual(2L, rig.Chip.Memory.Erases);
            }
        }

        [TestMethod]
        public void Write_works_from_far_into_a_large_array()
        {
            const int Offset = 32768;
            using var rig = new Rig("W25Q80JV");
            byte[] data = Bytes.Pattern(300, 3);
            byte[] large = new byte[Offset + data.Length];
            Array.Copy(data, 0, large, Offset, data.Length);

            rig.Flash.Write(100, large, Offset, data.Length);
            rig.Flash.Verify(100, large, Offset, data.Length);

            rig.AssertCells(100, data);
        }

        [TestMethod]
        public void Erasing_uses_the_largest_units_and_then_the_whole_chip()
        {
            using var rig = new Rig("W25Q40CL");
            rig.Load(0, Bytes.Pattern(16, 1));

            rig.Flash.Erase(7 * Sector, 25 * Sector);
            Assert.AreEqual(3L, rig.Chip.Memory.Erases);
            rig.AssertCells(0, Bytes.Pattern(16, 1));

            rig.Flash.EraseChip();
            rig.AssertCells(0, Bytes.Blank(16));
        }

        [TestMethod]
        public void Every_read_form_of_the_W25Q256FV_gives_the_same_bytes()
        {
            const int Address = (16 * MiB) + 32;
            using var rig = new Rig("W25Q256FV", 4);
            byte[] data = Bytes.Pattern(64, 4);
            rig.Load(Address, data);
            for (ReadMode mode = ReadMode.OctalWordQuadIo; mode >= ReadMode.Automatic; mode--)
            {
                rig.Flash.Modes.ReadMode = mode;
                rig.AssertReads(Address, data);
            }

            rig.Flash.Modes.ContinuousRead = true;
            rig.AssertReads(Address, data);
            rig.AssertReads(Address, data);
            rig.Flash.Modes.EnterQpi();
            rig.AssertReads(Address, data);
            Assert.IsTrue(rig.Chip.GetDie().IsQpi);
        }

        [TestMethod]
        public void Opening_recovers_a_chip_left_asleep_or_in_QPI_and_4_byte_mode()
        {
            using var rig = new Rig("W25Q256FV", 4);
            rig.Load(5, Bytes.Pattern(20, 5));
            rig.Flash.PowerDown();
            Assert.IsTrue(rig.Chip.GetDie().IsAsleep);

            rig.Reopen(4);
            rig.Flash.Modes.SetFourByteMode(true);
            rig.Flash.Modes.EnterQpi();
            rig.Reopen(4);

            rig.AssertReads(5, Bytes.Pattern(20, 5));
            Assert.IsFalse(rig.Chip.GetDie().IsQpi || rig.Chip.GetDie().IsFourByteMode);
        }

        [TestMethod]
        public void A_read_during_a_background_erase_does_not_wait_for_it()
        {
            using var rig = new Rig("W25Q80JV");
            rig.Chip.SkipWaits = false;
            rig.Load(0, Bytes.Pattern(16, 6));
            rig.Load(Sector, Bytes.Pattern(16, 7));

            rig.Flash.BeginErase(0, Sector);
            rig.AssertReads(Sector, Bytes.Pattern(16, 7));
            Assert.IsTrue(rig.Flash.Poll());

            rig.Flash.WaitUntilIdle();
            rig.AssertCells(0, Bytes.Blank(16));
        }

        [TestMethod]
        public void A_callback_stops_a_job_between_pages()
        {
            using var rig = new Rig("W25Q80JV");

            Assert.ThrowsException(typeof(FlashCanceledException), () => rig.Flash.Program(0, Bytes.Pattern(3 * Sector, 1), 0, 3 * Sector, (done, total) => done == 0));

            rig.AssertCells(0, Bytes.Pattern(256, 1));
            rig.AssertCells((3 * Sector) - 256, Bytes.Blank(256));
        }

        [TestMethod]
        public void When_both_dies_fail_the_caller_hears_of_the_first()
        {
            const int Boundary = 32 * MiB;
            using var rig = new Rig("W25M512JV");
            rig.Chip.Memory.Faults.FailToProgram(Boundary - 256, byte.MaxValue);
            rig.Chip.Memory.Faults.FailToProgram(Boundary, byte.MaxValue);

            Assert.Contains("0x1FFFF00", Rig.MessageOf(typeof(FlashVerifyException), () => rig.Flash.Program(Boundary - 256, Bytes.Pattern(512, 1), 0, 512)));
        }

        [TestMethod]
        public void A_reset_that_is_found_while_a_call_fails_does_not_hide_the_failure()
        {
            using var rig = new Rig("W25Q80JV");
            SpiFlash flash = rig.Flash;
            rig.Chip.SkipWaits = false;
            flash.BeginErase(0, Sector);
            flash.Read(Sector, new byte[1], 0, 1);

            FlashProgressCallback dipAndStop = (done, total) =>
            {
                rig.Chip.PowerCycle();
                return false;
            };

            Rig.MessageOf(typeof(FlashCanceledException), () => flash.Program(Sector, new byte[1], 0, 1, dipAndStop));
            rig.Chip.SkipWaits = true;
            rig.Chip.ClearRecords();
        }

        [TestMethod]
        public void A_chip_that_stays_busy_times_out()
        {
            using var rig = new Rig("W25Q40CL");
            rig.Chip.SkipWaits = false;
            rig.Chip.NeverFinishes = true;

            Assert.Contains("0x001000", Rig.MessageOf(typeof(TimeoutException), () => rig.Flash.Erase(Sector, Sector)));

            rig.Chip.NeverFinishes = false;
        }

        [TestMethod]
        public void Errors_name_their_cause_and_address()
        {
            using var rig = new Rig("W25Q80JV");
            byte[] two = { 0xFF, 0xA5 };

            Assert.Contains("0x0FFFFF", Rig.MessageOf(typeof(ArgumentOutOfRangeException), () => rig.Flash.Read(MiB - 1, two, 0, 2)));
            Assert.Contains("whole sectors", Rig.MessageOf(typeof(ArgumentException), () => rig.Flash.Erase(1, Sector)));
            Assert.Contains("0x0ABCDF: expected A5h, read FFh", Rig.MessageOf(typeof(FlashVerifyException), () => rig.Flash.Verify(0xABCDE, two, 0, 2)));
            Assert.Contains("W25Q80JV", Rig.MessageOf(typeof(NotSupportedException), () => rig.Flash.Modes.EnterQpi()));
            Assert.Contains("EF4014", Rig.MessageOf(typeof(FlashIdException), () => _ = new W25Q64BV(rig.Chip.CreateBus(), new SpiFlashOptions { Clock = rig.Chip.Clock })));
        }

        [TestMethod]
        public void SFDP_gives_each_size_and_identifies_another_vendors_chip()
        {
            using var rig = new Rig("W25Q256FV");
            Assert.AreEqual(32 * MiB, rig.Flash.ReadSfdp().Capacity);

            using var other = new Rig("W25Q80JV");
            other.Chip.JedecId = 0xC84014;
            other.Reopen();
            other.Flash.Write(MiB - 40, Bytes.Pattern(40, 8), 0, 40);

            Assert.AreEqual(MiB, other.Flash.Capacity);
            other.AssertCells(MiB - 40, Bytes.Pattern(40, 8));
        }

        private static void AssertDetected(string part, int jedecId, int capacity)
        {
            using var rig = new Rig(part);

            Assert.AreEqual(part, rig.Flash.GetType().Name);
            Assert.AreEqual(jedecId, rig.Flash.ReadJedecId());
            Assert.AreEqual(capacity, rig.Flash.Capacity);
            Assert.AreEqual(rig.Chip.GetDie().UniqueId, (long)rig.Flash.ReadUniqueId());
        }
    }
}
