using System;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    [TestClass]
    public class ProtectionTests
    {
        private const int Sector = 4096;
        private const int Block = 65536;

        [TestMethod]
        public void Each_listed_range_of_each_part_is_what_the_chip_then_protects()
        {
            foreach (string part in SimulatedChip.PartNames)
            {
                using var rig = new Rig(part);
                foreach (FlashRange range in rig.Flash.Protection.ListRanges())
                {
                    int end = range.Address + range.Length;
                    rig.Flash.Protection.Clear();

                    rig.Flash.Protection.Protect(range.Address, range.Length);

                    Assert.IsTrue(IsProtected(rig, range.Address) && IsProtected(rig, end - 1), part + " " + range.ToString());
                    Assert.IsFalse(IsProtected(rig, range.Address - 1) || IsProtected(rig, end), part + " " + range.ToString());
                    Assert.AreEqual(range.Length, rig.Flash.Protection.ReadRanges()[0].Length);
                }
            }
        }

        [TestMethod]
        public void A_change_to_a_protected_range_names_it_and_changes_nothing()
        {
            using var rig = new Rig("W25Q80JV");
            byte[] data = Bytes.Pattern(16, 1);
            rig.Load(0, data);
            rig.Flash.Protection.Protect(0, Block);

            Assert.Contains("0x000000-0x00FFFF", Rig.MessageOf(typeof(FlashProtectedException), () => rig.Flash.Erase(0, Sector)));
            Assert.ThrowsException(typeof(FlashProtectedException), () => rig.Flash.Program(Block - 8, data, 0, data.Length));

            rig.AssertCells(0, data);
            rig.AssertCells(Block - 8, Bytes.Blank(data.Length));
        }

        [TestMethod]
        public void A_range_that_the_chip_cannot_express_is_refused_with_the_nearest()
        {
            using var rig = new Rig("W25Q64BV");

            Assert.Contains("16 KiB", Rig.MessageOf(typeof(ArgumentException), () => rig.Flash.Protection.Protect(0, 3 * Sector)));
        }

        [TestMethod]
        public void An_unlocked_block_takes_data_while_its_neighbour_does_not()
        {
            using var rig = new Rig("W25Q80JV");
            byte[] data = Bytes.Pattern(16, 2);
            rig.Flash.WriteStatusRegister3(rig.Flash.ReadStatusRegister3().WithBlockLocks(true));

            rig.Flash.Protection.UnlockBlocks(Block, Block);
            rig.Flash.Program(Block, data, 0, data.Length);

            rig.AssertCells(Block, data);
            Assert.ThrowsException(typeof(FlashProtectedException), () => rig.Flash.Program(2 * Block, data, 0, data.Length));
        }

        private static bool IsProtected(Rig rig, int address)
        {
            int dieSize = rig.Flash.Capacity / rig.Chip.DieCount;
            return address >= 0 && address < rig.Flash.Capacity && rig.Chip.GetDie(address / dieSize).IsProtected(address % dieSize);
        }
    }
}
