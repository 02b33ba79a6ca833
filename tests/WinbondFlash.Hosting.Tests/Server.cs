using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace WinbondFlash.Hosting.Tests;

/// <summary>A real ASP.NET Core server on a free loopback port, and its client.</summary>
internal sealed class Server(WebApplication app) : IAsyncDisposable
{
    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false });

    public static async Task<Server> Start(Action<WebApplicationBuilder> add, Action<WebApplication> use)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRouting();
        add(builder);
        WebApplication app = builder.Build();
        use(app);
        await app.StartAsync();
        return new Server(app);
    }

    /// <summary>Serves a folder with default pages and listings.</summary>
    public static Task<Server> Start(FileStore files, string prefix = "www/") => Start(
        builder => builder.Services.AddDirectoryBrowser(),
        app => app.UseFileServer(
            new FileServerOptions { FileProvider = new FlashFileProvider(files, prefix), EnableDirectoryBrowsing = true }));

    /// <summary>Sends the path as it is spelled, with headers such as "Range: bytes=0-1".</summary>
    public async Task<Answer> Get(string path, params string[] headers)
    {
        var asSpelled = new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true };
        using var request = new HttpRequestMessage(HttpMethod.Get, new Uri(app.Urls.Single() + path, asSpelled));
        foreach (string[] header in headers.Select(header => header.Split(": ", 2)))
        {
            Assert.True(request.Headers.TryAddWithoutValidation(header[0], header[1]));
        }

        using HttpResponseMessage response = await _client.SendAsync(request);
        return new Answer(
            (int)response.StatusCode,
            await response.Content.ReadAsByteArrayAsync(),
            response.Headers.ETag?.Tag,
            response.Content.Headers.LastModified);
    }

    public async ValueTask DisposeAsync()
    {
        _client.Dispose();
        await app.DisposeAsync();
    }
}

internal sealed record Answer(int Status, byte[] Bytes, string ETag, DateTimeOffset? LastModified)
{
    public string Text => System.Text.Encoding.UTF8.GetString(Bytes);

    public string IfNoneMatch => $"If-None-Match: {ETag}";

    public string IfModifiedSince => $"If-Modified-Since: {LastModified:R}";
}
