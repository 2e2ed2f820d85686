var builder = WebApplication.CreateBuilder(args);
builder.Logging.ClearProviders();
builder.Services.AddControllers();

var app = builder.Build();
app.MapControllers();
app.MapGet("/price", () => "3 EUR");
app.MapGet("/greeting", (IWebHostEnvironment host) =>
    File.ReadAllText(Path.Combine(host.ContentRootPath, "greeting.txt")).Trim()
);
app.Run();
