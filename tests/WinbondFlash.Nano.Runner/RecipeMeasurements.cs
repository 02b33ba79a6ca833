using System;
using Iot.Device.WinbondFlash;
using Iot.Device.WinbondFlash.Storage;
using WinbondFlash.Nano.Tests;

namespace WinbondFlash.Nano.Runner
{
    /// <summary>The longer jobs of docs/recipes.md, in a log of 256 KiB and a file store of 1 MiB.</summary>
    internal static class RecipeMeasurements
    {
        private const int LogSize = 256 * 1024;
        private const int Readings = 2000;
        private const int ReadingsPerRecord = 20;
        private const int PieceSize = 1024;
        private const int DownloadSize = 600 * PieceSize;
        private const int PageSize = 20 * PieceSize;
        private const string Name = "www/file";

        public static void Run(Report report)
        {
            using SpiFlash flash = Measurements.OpenChip();
            MeasureReadings(report, RecordLog.Format(new FlashPartition(flash, 0, LogSize)));

            var region = new FlashPartition(flash, 0, Measurements.Region);
            byte[] piece = Bytes.Pattern(PieceSize, 1);
            FileStore files = FileStore.Format(region);
            report.Time("plain write of 600 KiB", Meter.Total(1, () => Write(files, piece, DownloadSize)));
            files = FileStore.Format(region);
            report.Time("resuming download of 600 KiB", Meter.Total(1, () => Recipes.Download(files, Name, piece, DownloadSize)));
            Write(files, piece, PageSize);
            report.Time("serving a 20 KiB page", Meter.Quickest(() => { }, () => Recipes.Serve(files, Name)));
        }

        private static void MeasureReadings(Report report, RecordLog log)
        {
            byte[] record = new byte[sizeof(long) + (ReadingsPerRecord * sizeof(float))];
            int length = 0;

            void Add(int readingsPerRecord)
            {
                if (length == 0)
                {
                    BitConverter.GetBytes(DateTime.UtcNow.Ticks).CopyTo(record, 0);
                    length = sizeof(long);
                }

                BitConverter.GetBytes(21.5f).CopyTo(record, length);
                length += sizeof(float);
                if (length == sizeof(long) + (readingsPerRecord * sizeof(float)))
                {
                    log.Append(record, 0, length);
                    length = 0;
                }
            }

            report.Time("logging a reading alone", Meter.Total(Readings, () => Add(1)), Readings);
            LogCursor cursor = log.ReadLast(Readings);
            report.Time("reading a 12-byte record", Meter.Total(Readings, () => cursor.TryRead(record, 0, out _)), Readings);
            report.Time("logging a reading, 20 to a record", Meter.Total(Readings, () => Add(ReadingsPerRecord)), Readings);
        }

        private static void Write(FileStore files, byte[] piece, int length)
        {
            using FileWriter file = files.Create(Name);
            for (int written = 0; written < length; written += PieceSize)
            {
                file.Write(piece, 0, PieceSize);
            }

            file.Commit();
        }
    }
}
