using Iot.Device.WinbondFlash.Storage;

namespace PiDataLogger;

/// <summary>
/// Copies the log to a CSV file that is not always there, such as one on a USB stick, and remembers how far it got.
/// </summary>
internal sealed class Forwarder(RecordLog log, SettingsStore settings, string path)
{
    private const string Position = "forwarded";

    /// <summary>Sends what has not been sent. If the file cannot be written, the readings wait in the log.</summary>
    public void CatchUp()
    {
        LogCursor cursor = log.ReadFrom(LoadPosition());
        List<string> lines = ReadLines(cursor);
        if (lines.Count == 0 || !TryAppend(lines))
        {
            return;
        }

        // The position is saved last: a power cut in between sends some readings twice, and loses none.
        settings.Set(Position, cursor.Sequence);
        if (cursor.Dropped > 0)
        {
            Console.Error.WriteLine($"The full log dropped {cursor.Dropped} readings before they were forwarded.");
        }
    }

    /// <summary>The rest of the log, as lines of CSV.</summary>
    public static List<string> ReadLines(LogCursor cursor)
    {
        var lines = new List<string>();
        byte[] record = new byte[RecordLog.MaxRecordLength];
        while (true)
        {
            try
            {
                if (!cursor.TryRead(record, 0, out int length))
                {
                    return lines;
                }

                if (length != Reading.Size)
                {
                    throw new IOException($"Record {cursor.Sequence - 1} is no reading: the log is another program's.");
                }

                lines.Add(Reading.FromBytes(record).ToCsv(cursor.Sequence - 1));
            }
            catch (StorageException e) when (e.Error == StorageError.Damaged)
            {
                // The cursor is past the damage, so one bad record does not hold back the rest.
                Console.Error.WriteLine(e.Message);
            }
        }
    }

    private long LoadPosition()
    {
        long saved = settings.GetInt64(Position, 0);

        // A position past the end belongs to an earlier log that was erased.
        return saved <= log.NextSequence ? saved : 0;
    }

    private bool TryAppend(List<string> lines)
    {
        try
        {
            using var file = new FileStream(path, FileMode.OpenOrCreate);
            if (!file.CanSeek)
            {
                throw new IOException($"{path} is a pipe or a terminal. Give --to a file.");
            }

            using var writer = new StreamWriter(file);
            if (file.Length == 0)
            {
                writer.WriteLine(Reading.CsvHeader);
            }
            else
            {
                // A power cut may have left half a line, which must not spoil the next one.
                file.Seek(-1, SeekOrigin.End);
                writer.Write(file.ReadByte() == '\n' ? "" : "\n");
            }

            lines.ForEach(writer.WriteLine);
            writer.Flush();
            file.Flush(flushToDisk: true);
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            Console.Error.WriteLine($"Readings waiting in the log: {lines.Count}. {e.Message}");
            return false;
        }
    }
}
