using Iot.Device.WinbondFlash.Storage;
using Microsoft.Extensions.FileProviders;

namespace Iot.Device.WinbondFlash.Hosting;

/// <summary>One version of a file.</summary>
internal sealed class FlashFile(FileStore files, FileEntry entry, DateTimeOffset lastModified) : IFileInfo
{
    public bool Exists => true;

    public bool IsDirectory => false;

    public string Name => entry.Name.Split('/')[^1];

    public long Length => entry.Length;

    public string? PhysicalPath => null;

    public DateTimeOffset LastModified => lastModified;

    public Stream CreateReadStream()
    {
        Stream stream = files.OpenRead(entry.Name);
        try
        {
            // A server would send the new content under the old ETag, cut to the old length.
            return files.GetInfo(entry.Name).Fingerprint == entry.Fingerprint
                ? stream
                : throw new IOException($"\"{entry.Name}\" has changed since it was looked up. Look it up again.");
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }
}
