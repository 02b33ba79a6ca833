using System;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    /// <summary>The driver on a simulated chip. Disposing it fails the test if the chip saw a protocol violation.</summary>
    internal sealed class Rig : IDisposable
    {
        public Rig(string part, int lanes = 1)
        {
            Chip = new SimulatedChip(part) { SkipWaits = true };
            Reopen(lanes);
        }

        public SimulatedChip Chip { get; }

        public SpiFlash Flash { get; private set; }

        /// <summary>The message of the exception that <paramref name="action"/> must throw.</summary>
        public static string MessageOf(Type expected, Action action)
        {
            Exception thrown = null;
            try
            {
                action();
            }
            catch (Exception e)
            {
                thrown = e;
            }

            Assert.AreEqual(expected.FullName, thrown == null ? "no exception" : thrown.GetType().FullName);
            return thrown.Message;
        }

        /// <summary>Opens the chip as a restarted host would, with no word from the driver before.</summary>
        public void Reopen(int lanes = 1) => Flash = SpiFlash.Detect(Chip.CreateBus(lanes), new SpiFlashOptions { Clock = Chip.Clock });

        public void Load(int address, byte[] data) => Chip.Memory.Poke(address, data, 0, data.Length);

        public void AssertCells(int address, byte[] expected)
        {
            byte[] cells = new byte[expected.Length];
            Chip.Memory.Peek(address, cells, 0, cells.Length);
            Bytes.AssertEqual(expected, cells);
        }

        public void AssertReads(int address, byte[] expected)
        {
            byte[] buffer = new byte[expected.Length];
            Flash.Read(address, buffer, 0, buffer.Length);
            Bytes.AssertEqual(expected, buffer);
        }

        public void Dispose()
        {
            Flash.Dispose();
            string[] violations = Chip.Violations;
            Assert.AreEqual("", violations.Length == 0 ? "" : violations[0]);
        }
    }
}
