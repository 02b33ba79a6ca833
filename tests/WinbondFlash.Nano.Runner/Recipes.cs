using System.IO;
using Iot.Device.WinbondFlash.Storage;

namespace WinbondFlash.Nano.Runner
{
    /// <summary>The calls that the file recipes of docs/recipes.md make, without a network on the other side.</summary>
    internal static class Recipes
    {
        private const int BytesPerCommit = 64 * 1024;

        // The buffer of Stream.CopyTo.
        private const int CopySize = 2048;

        public static void Download(FileStore files, string name, byte[] piece, int length)
        {
            for (long received = 0; received < length;)
            {
                using FileWriter file = files.OpenWrite(name);
                long commitAt = file.Seek(0, SeekOrigin.End) + BytesPerCommit;
                while (file.Length < commitAt && received < length)
                {
                    file.Write(piece, 0, piece.Length);
                    received += piece.Length;
                }

                file.Commit();
            }
        }

        public static void Serve(FileStore files, string name)
        {
            using Stream page = files.OpenRead(name);
            byte[] buffer = new byte[CopySize];
            while (page.Read(buffer, 0, buffer.Length) > 0)
            {
            }
        }
    }
}
