using System;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    [TestClass]
    public class RegisterTests
    {
        [TestMethod]
        public void Writing_register_1_keeps_register_2_on_each_part()
        {
            foreach (string part in SimulatedChip.PartNames)
            {
                using var rig = new Rig(part, 4);
                int register2 = rig.Chip.GetDie().StatusRegister2;

                rig.Flash.WriteStatusRegister1(rig.Flash.ReadStatusRegister1().WithBlockProtect(3));

                Assert.AreEqual(0x0C, (int)rig.Chip.GetDie().StatusRegister1, part);
                Assert.AreEqual(register2, rig.Chip.GetDie().StatusRegister2, part);
                Assert.AreEqual(3, rig.Flash.ReadStatusRegister1().BlockProtect, part);
            }
        }

        [TestMethod]
        public void A_volatile_write_ends_with_the_power()
        {
            using var rig = new Rig("W25Q256FV");
            rig.Flash.WriteStatusRegister2(rig.Flash.ReadStatusRegister2().WithComplement(true), Persistence.Volatile);
            Assert.AreEqual(0x40, (int)rig.Chip.GetDie().StatusRegister2);

            rig.Chip.PowerCycle();
            rig.Reopen();

            Assert.IsFalse(rig.Flash.ReadStatusRegister2().Complement);
        }

        [TestMethod]
        public void Each_die_has_its_own_registers()
        {
            using var rig = new Rig("W25M512JV");

            rig.Flash.WriteStatusRegister3(rig.Flash.ReadStatusRegister3(1).WithBlockLocks(true), Persistence.NonVolatile, 1);

            Assert.AreEqual(0, rig.Chip.GetDie(0).StatusRegister3 & 0x04);
            Assert.AreEqual(0x04, rig.Chip.GetDie(1).StatusRegister3 & 0x04);
        }

        [TestMethod]
        public void Registers_print_their_fields_by_name()
        {
            using var rig = new Rig("W25Q256FV");
            rig.Chip.GetDie().PresetStatusRegisters(0xCC, 0x02, 0x60);

            Assert.AreEqual("CCh SRP0=1 TB=1 BP=3 WEL=0 BUSY=0", rig.Flash.ReadStatusRegister1().ToString());
            Assert.AreEqual("02h SUS=0 CMP=0 LB3=0 LB2=0 LB1=0 QE=1 SRP1=0", rig.Flash.ReadStatusRegister2().ToString());
            Assert.AreEqual("60h HOLD/RST=0 DRV=3 WPS=0 ADP=0 ADS=0", rig.Flash.ReadStatusRegister3().ToString());
        }

        [TestMethod]
        public void A_register_that_no_chip_gave_has_no_fields_and_cannot_be_written()
        {
            using var rig = new Rig("W25Q80JV");

            Assert.AreEqual("00h", default(StatusRegister1).ToString());
            Assert.ThrowsException(typeof(InvalidOperationException), () => default(StatusRegister2).WithComplement(true));
            Assert.ThrowsException(typeof(ArgumentException), () => rig.Flash.WriteStatusRegister3(default));
        }

        [TestMethod]
        public void A_security_register_keeps_its_data_and_once_locked_cannot_be_erased()
        {
            using var rig = new Rig("W25Q80JV");
            SecurityRegisters registers = rig.Flash.SecurityRegisters;
            byte[] data = Bytes.Pattern(40, 1);
            byte[] back = new byte[data.Length];

            registers.Program(2, 200, data, 0, data.Length);
            registers.LockPermanently(2);
            Assert.ThrowsException(typeof(FlashProtectedException), () => registers.Erase(2));
            registers.Read(2, 200, back, 0, back.Length);

            Bytes.AssertEqual(data, back);
            Assert.AreEqual(0x10, rig.Chip.GetDie().StatusRegister2 & 0x38);
        }
    }
}
