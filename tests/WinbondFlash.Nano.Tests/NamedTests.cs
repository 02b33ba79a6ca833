using System;
using System.IO;
using System.Threading;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Simulation;
using Iot.Device.WinbondFlash.Storage;
using nanoFramework.TestFramework;

namespace WinbondFlash.Nano.Tests
{
    [TestClass]
    public class NamedTests
    {
        // The smallest region, because on a board the simulated cells share about 100 KB with everything else.
        private const int Region = 32768;

        [TestMethod]
        public void Settings_of_every_type_come_back_from_a_volume_through_the_driver()
        {
            using var rig = new Rig("W25Q40CL");
            var memory = new FlashPartition(rig.Flash, 0, 2 * Region);
            SettingsStore settings = FlashVolume.Open(memory).OpenSettings("réglages", Region);
            settings.Set("名前😀", "häuschen 🏠");
            settings.Set("empty", "");
            settings.Set("bool", true);
            settings.Set("int", int.MinValue);
            settings.Set("long", long.MinValue + 1);
            settings.Set("float", 1.5f);
            settings.Set("double", -0.1);
            settings.Set("bytes", Bytes.Pattern(1024, 1));

            settings = FlashVolume.Open(memory).OpenSettings("réglages", Region);

            Assert.AreEqual("häuschen 🏠", settings.GetString("名前😀"));
            Assert.AreEqual("", settings.GetString("empty", "fallback"));
            Assert.AreEqual("fallback", settings.GetString("Empty", "fallback"));
            Assert.IsTrue(settings.GetBoolean("bool"));
            Assert.AreEqual(int.MinValue, settings.GetInt32("int"));
            Assert.AreEqual(long.MinValue + 1, settings.GetInt64("long"));
            Assert.IsTrue(settings.GetSingle("float") == 1.5f && settings.GetDouble("double") == -0.1);
            Bytes.AssertEqual(Bytes.Pattern(1024, 1), settings.GetBytes("bytes"));
            Assert.AreEqual("bool bytes double empty float int long 名前😀 ", Join(settings.GetNames()));
        }

        [TestMethod]
        public void A_used_chip_is_named_by_Open_and_formatted_only_once_by_OpenOrFormat()
        {
            using var rig = new Rig("W25Q40CL");
            var memory = new FlashPartition(rig.Flash, 0, 2 * Region);
            rig.Load(0, new[] { (byte)'h', (byte)'s', (byte)'q', (byte)'s' });
            rig.Load(Region, Bytes.Pattern(16, 1));

            Assert.Contains("SquashFS at 0x000000", Rig.MessageOf(typeof(StorageException), () => FlashVolume.Open(memory)));
            FlashVolume.OpenOrFormat(memory).OpenSettings("settings", Region).Set("starts", 1);

            Assert.AreEqual(1, FlashVolume.OpenOrFormat(memory).OpenSettings("settings", Region).GetInt32("starts"));
        }

        [TestMethod]
        public void A_partition_grows_with_its_settings_and_what_was_open_on_it_throws()
        {
            var memory = new SimulatedMemory(4 * Region);
            FlashVolume volume = FlashVolume.OpenOrFormat(memory);
            SettingsStore old = volume.OpenSettings("settings", Region, grow: true);
            old.Set("ssid", "home");

            SettingsStore settings = volume.OpenSettings("settings", 2 * Region, grow: true);
            volume.Purge();

            Assert.AreEqual("home", settings.GetString("ssid"));
            Assert.AreEqual(2 * Region, FlashVolume.Mount(memory).Partitions[0].Size);
            Assert.Contains("resized", Rig.MessageOf(typeof(InvalidOperationException), () => old.Set("ssid", "away")));
        }

        [TestMethod]
        public void Bad_calls_get_their_errors()
        {
            var volume = FlashVolume.Open(new SimulatedMemory(2 * Region));
            SettingsStore settings = volume.OpenSettings("settings", Region);
            settings.Set("port", 80);

            Assert.ThrowsException(typeof(InvalidCastException), () => settings.GetString("port"));
            Assert.ThrowsException(typeof(ArgumentException), () => settings.Set(new string('ä', 33), 1));
            Assert.ThrowsException(typeof(ArgumentException), () => settings.Set("", 1));
            Assert.ThrowsException(typeof(StorageException), () => volume.OpenLog("settings", Region));
            Assert.ThrowsException(typeof(StorageException), () => volume.OpenLog("no room", Region));
        }

        [TestMethod]
        public void A_partition_that_is_removed_and_made_again_is_empty()
        {
            var volume = FlashVolume.Open(new SimulatedMemory(2 * Region));
            volume.OpenFiles("data", Region).WriteAllText("a", "b");

            Assert.IsTrue(volume.Remove("data"));

            Assert.AreEqual(Region, volume.LargestFree);
            Assert.AreEqual(0, volume.OpenFiles("data", Region).GetNames().Length);
            Assert.AreEqual("data", volume.Partitions[0].Name);
        }

        [TestMethod]
        public void A_file_is_streamed_in_grown_moved_and_streamed_out()
        {
            var memory = new SimulatedMemory(Region);
            FileStore files = FileStore.Open(memory);
            byte[] data = Bytes.Pattern(5000, 1);
            using (FileWriter writer = files.Create("draft"))
            {
                writer.Write(data, 0, 4400);
                writer.Commit();
            }

            for (int at = 4400; at < data.Length; at += 100)
            {
                files.Append("draft", data, at, 100);
            }

            files.Move("draft", "www/index.html");

            files = FileStore.Mount(memory);
            Assert.AreEqual("www/index.html ", Join(files.GetNames("www/")));
            using Stream stream = files.OpenRead("www/index.html");
            using (FileWriter copy = files.Create("copy"))
            {
                stream.CopyTo(copy);
                copy.Commit();
            }

            Bytes.AssertEqual(data, files.ReadAllBytes("copy"));
            Assert.AreEqual(4000L, stream.Seek(-1000, SeekOrigin.End));
            Assert.AreEqual((int)data[4000], stream.ReadByte());
            Assert.AreEqual(0, files.Check().DamageCount);
        }

#if NANOFRAMEWORK_1_0
        [TestMethod]
        public void A_file_is_read_into_a_span()
        {
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            files.WriteAllBytes("a", Bytes.Pattern(300, 1));
            byte[] buffer = new byte[400];

            Assert.AreEqual(300, files.OpenRead("a").Read(new SpanByte(buffer, 10, 350)));

            Bytes.AssertEqual(Bytes.Pattern(300, 1), Bytes.Slice(buffer, 10, 300));
        }
#endif

        [TestMethod]
        public void A_full_store_keeps_the_old_file_and_a_replaced_one_ends_its_reader()
        {
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            files.WriteAllBytes("a", Bytes.Pattern(600, 1));
            long free = files.FreeBytes;
            using Stream stream = files.OpenRead("a");
            byte[] piece = new byte[1000];

            Assert.ThrowsException(typeof(StorageException), () =>
            {
                using FileWriter writer = files.Create("a");
                while (true)
                {
                    writer.Write(piece, 0, piece.Length);
                }
            });

            Assert.AreEqual(free, files.FreeBytes);
            Assert.AreEqual(13, stream.ReadByte());
            files.WriteAllText("a", "new");
            Assert.ThrowsException(typeof(IOException), () => Assert.AreEqual(500, stream.Read(piece, 0, 500)));
            Assert.AreEqual("new", files.ReadAllText("a"));
        }

        [TestMethod]
        public void A_file_that_is_not_UTF8_is_not_read_as_text()
        {
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            files.WriteAllBytes("UTF-16", new byte[] { 0xFF, 0xFE, 0x68, 0, 0x69, 0 });
            files.WriteAllBytes("Latin-1", new byte[] { 0x63, 0x61, 0x66, 0xE9, 0x21, 0x21 });
            files.WriteAllBytes("cut short", new byte[] { 0x61, 0xE8, 0xAA });
            files.WriteAllBytes("NUL", new byte[] { 0x68, 0, 0x69, 0 });
            files.WriteAllText("text", "\uFFFD is a character, and so is 🏠");

            Assert.ThrowsException(typeof(IOException), () => files.ReadAllText("UTF-16"));
            Assert.ThrowsException(typeof(IOException), () => files.ReadAllText("Latin-1"));
            Assert.ThrowsException(typeof(IOException), () => files.ReadAllText("cut short"));
#if NANOFRAMEWORK_1_0
            Assert.ThrowsException(typeof(IOException), () => files.ReadAllText("NUL"));
#endif
            Assert.AreEqual("\uFFFD is a character, and so is 🏠", files.ReadAllText("text"));
        }

        [TestMethod]
        public void A_batch_is_whole_or_absent_after_a_cut_in_any_step()
        {
            int cuts = PowerCutTest.Run(Region, memory => Save(memory, 1), memory => Save(memory, 2), memory =>
            {
                SettingsStore settings = SettingsStore.Open(memory);
                Assert.AreEqual(settings.GetInt32("ssid", -1), settings.GetInt32("password", -2));
            }, seeds: 1);

            Assert.IsTrue(cuts >= 8);
        }

        [TestMethod]
        public void Two_threads_append_to_one_file()
        {
            const int Appends = 40;
            FileStore files = FileStore.Open(new SimulatedMemory(Region));
            byte[] line = Bytes.Pattern(10, 1);
            void AppendAll()
            {
                for (int i = 0; i < Appends; i++)
                {
                    files.Append("log", line, 0, line.Length);
                }
            }

            var other = new Thread(AppendAll);
            other.Start();
            AppendAll();
            other.Join();

            Assert.AreEqual(2L * Appends * line.Length, files.GetLength("log"));
            Assert.AreEqual(0, files.Check().DamageCount);
        }

        private static void Save(SimulatedMemory memory, int value)
        {
            SettingsBatch batch = SettingsStore.Open(memory).BeginBatch();
            batch.Set("ssid", value);
            batch.Set("password", value);
            batch.Commit();
        }

        private static string Join(string[] names)
        {
            string all = "";
            foreach (string name in names)
            {
                all += name + " ";
            }

            return all;
        }
    }
}
