using System;
using System.IO;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    /// <summary>Changes within files, times, folders and numbers.</summary>
    [TestClass]
    public class NamedChangeTests
    {
        private const int Region = 32768;

        [TestMethod]
        public void A_file_is_changed_in_the_middle_shortened_and_lengthened()
        {
            var memory = new SimulatedMemory(Region);
            FileStore files = FileStore.Open(memory);
            byte[] expected = Bytes.Pattern(5000, 1);
            files.WriteAllBytes("data", expected);

            using (FileWriter writer = files.OpenWrite("data"))
            {
                writer.Position = 250;
                writer.Write(Bytes.Pattern(20, 2), 0, 20);
                writer.SetLength(3000);
                writer.Seek(100, SeekOrigin.End);
                writer.WriteByte(7);
                writer.Commit();
            }

            Bytes.Pattern(20, 2).CopyTo(expected, 250);
            Array.Clear(expected, 3000, 100);
            expected[3100] = 7;
            files = FileStore.Open(memory);
            Bytes.AssertEqual(Bytes.Slice(expected, 0, 3101), files.ReadAllBytes("data"));
            Assert.AreEqual(0, files.Check().DamageCount);
        }

        [TestMethod]
        public void A_folder_is_listed_with_lengths_and_times_and_deleted()
        {
            var noon = new DateTime(2030, 5, 17, 12, 0, 0, 345);
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            files.Clock = () => new DateTime(1970, 1, 2);
            files.WriteAllText("www", "unset clock");
            files.Clock = () => noon;
            files.WriteAllBytes("www/a", new byte[10]);
            files.WriteAllBytes("b", new byte[1000]);
            files.Move("b", "www/b");

            long lengths = 0;
            foreach (FileEntry file in files.List("www/"))
            {
                lengths += file.Length;
                Assert.AreEqual(noon.Ticks, file.LastWriteTimeUtc.Ticks);
            }

            Assert.AreEqual(1010, lengths);
            Assert.AreEqual(1601, files.GetInfo("www").LastWriteTimeUtc.Year);
            Assert.IsFalse(files.Exists(new string('a', 200)));
            Assert.AreEqual(2, files.DeleteAll("www/"));
            Assert.AreEqual(1, files.GetNames().Length);
        }

        [TestMethod]
        public void Text_is_whole_wherever_a_block_cuts_a_character()
        {
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            string text = "";
            for (int count = 0; count < 130; count++)
            {
                text += "😀語äab";
            }

            files.WriteAllText("text", text);
            Assert.AreEqual(text, files.ReadAllText("text"));
        }

        [TestMethod]
        public void An_exception_passes_through_using_and_the_room_comes_back()
        {
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            long free = files.FreeBytes;
            Assert.ThrowsException(typeof(TimeoutException), () =>
            {
                using FileWriter writer = files.Create("draft");
                writer.Write(new byte[1000], 0, 1000);
                throw new TimeoutException();
            });
            Assert.AreEqual(free, files.FreeBytes);
        }

        [TestMethod]
        public void A_plan_tells_what_fits()
        {
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            FileStorePlan plan = files.Plan();
            plan.Write("a", files.FreeBytes);
            Assert.IsTrue(plan.Fits);
            plan.Write("b", 0);
            Assert.AreEqual(256, plan.MissingBytes);
        }

        [TestMethod]
        public void Numbers_are_read_as_every_type_that_holds_them()
        {
            SettingsStore settings = SettingsStore.Open(new SimulatedMemory(Region));
            settings.Set("id", 0xFEDC_BA98_7654_3211);
            settings.Set("power", 0x8000_0000_0000_0000);
            settings.Set("int", -16_777_217);
            settings.Set("real", 80d);

            Assert.IsTrue(settings.GetUInt64("id") == 0xFEDC_BA98_7654_3211);
            Assert.IsTrue((ulong)settings.GetValue("id") == 0xFEDC_BA98_7654_3211);
            Assert.IsTrue(settings.GetDouble("power") == 9_223_372_036_854_775_808d);
            Assert.IsTrue(settings.GetSingle("power") == 9_223_372_036_854_775_808f);
            Assert.AreEqual(-16_777_217L, settings.GetInt64("int"));
            Assert.IsTrue(settings.GetDouble("int") == -16_777_217d);
            Assert.AreEqual(80, settings.GetInt32("real"));
            Assert.ThrowsException(typeof(InvalidCastException), () => settings.GetInt64("id"));
            Assert.ThrowsException(typeof(InvalidCastException), () => settings.GetDouble("id"));
            Assert.ThrowsException(typeof(InvalidCastException), () => settings.GetUInt64("int"));
            Assert.ThrowsException(typeof(InvalidCastException), () => settings.GetSingle("int"));
        }

        [TestMethod]
        public void Clear_removes_all_settings_and_raises_Changed()
        {
            SettingsStore settings = SettingsStore.Open(new SimulatedMemory(Region));
            settings.Set("a", 1);
            settings.Set("b", Bytes.Pattern(500, 1));
            int changes = 0;
            settings.Changed += (sender, e) => changes++;

            settings.Clear();
            settings.Clear();

            Assert.AreEqual(1, changes);
            Assert.AreEqual(0, settings.UsedBytes);
        }
    }
}
