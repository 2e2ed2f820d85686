using System.Reflection;
using Microsoft.Testing.Platform.Capabilities.TestFramework;
using Microsoft.Testing.Platform.Extensions.CommandLine;
using Microsoft.Testing.Platform.Services;

namespace ParallelTestSdk.MtpBridge.Upstream;

/// <summary>MTP's private members, and the public ones that not all of its versions have.</summary>
internal sealed class MtpMembers : MemberTable
{
    private static readonly Version FirstWithRetryAttempts = new(2, 4);
    private static MtpMembers? current;

    private readonly Member hostBuilder;
    private readonly Member registration;
    private readonly Member frameworkFactory;
    private readonly Member capabilitiesFactory;
    private readonly ConstructorInfo newRegistration;
    private readonly Member serviceList;
    private readonly Member testsRun;
    private readonly Member proxiedOptions;
    private readonly Member optionProviders;
    private readonly Member? isSuperseded;
    private readonly Member? cancellationError;

    private MtpMembers()
    {
        var platform = typeof(ITestFramework).Assembly;
        Type PlatformType(string name) => FindType(platform, $"Microsoft.Testing.{name}");

        hostBuilder = Find<object>(PlatformType("Platform.Builder.TestApplicationBuilder"), "_testHostBuilder");
        registration = FindWritable<object>(hostBuilder.Type, "TestFramework");
        var manager = PlatformType("Internal.Framework.TestFrameworkManager");
        frameworkFactory = Find<Func<ITestFrameworkCapabilities, IServiceProvider, ITestFramework>>(
            manager,
            "TestFrameworkFactory"
        );
        capabilitiesFactory = Find<object>(manager, "TestFrameworkCapabilitiesFactory");
        newRegistration = FindConstructor(manager, frameworkFactory.Type, capabilitiesFactory.Type);

        serviceList = Find<List<object>>(PlatformType("Platform.Services.ServiceProvider"), "_services");
        testsRun = FindWritable<int>(PlatformType("Platform.Services.TestApplicationResult"), "_totalRanTests");

        var proxy = PlatformType("Platform.CommandLine.CommandLineOptionsProxy");
        var handler = PlatformType("Platform.CommandLine.CommandLineHandler");
        proxiedOptions = Find<object>(proxy, "_commandLineOptions");
        optionProviders = Find<IEnumerable<ICommandLineOptionsProvider>>(handler, "CommandLineOptionsProviders");

        if (platform.GetName().Version >= FirstWithRetryAttempts)
        {
            isSuperseded = Find<bool>(
                PlatformType("Platform.Extensions.Messages.RetryAttemptProperty"),
                "IsSuperseded"
            );
        }

        // This state is obsolete. Once it has gone, no framework can publish it.
        const string Cancelled = "Microsoft.Testing.Platform.Extensions.Messages.CancelledTestNodeStateProperty";
        if (platform.GetType(Cancelled) is { } cancelled)
        {
            cancellationError = Find<Exception>(cancelled, "Exception");
        }
    }

    public static MtpMembers Current => current ??= new MtpMembers();

    /// <summary>What the application has registered to create its framework.</summary>
    public Func<ITestFrameworkCapabilities, IServiceProvider, ITestFramework> FactoryOf(object builder)
    {
        var registered = registration.Get(hostBuilder.Get(builder));
        return (Func<ITestFrameworkCapabilities, IServiceProvider, ITestFramework>)frameworkFactory.Get(registered)!;
    }

    public void ReplaceFactory(
        object builder,
        Func<ITestFrameworkCapabilities, IServiceProvider, ITestFramework> factory
    )
    {
        var host = hostBuilder.Get(builder)!;
        var createCapabilities = capabilitiesFactory.Get(registration.Get(host));
        registration.Set(host, newRegistration.Invoke([factory, createCapabilities]));
    }

    /// <summary>The list behind MTP's service provider.</summary>
    public List<object> ServiceList(IServiceProvider services) => (List<object>)serviceList.Get(services)!;

    public IEnumerable<ICommandLineOptionsProvider> OptionProviders(IServiceProvider services)
    {
        var options = services.GetCommandLineOptions();
        var handler = proxiedOptions.IsMemberOf(options) ? proxiedOptions.Get(options) : options;
        return (IEnumerable<ICommandLineOptionsProvider>)optionProviders.Get(handler)!;
    }

    /// <summary>Raises the count from which MTP decides whether too few tests ran.</summary>
    public void RaiseCountOfTestsRun(IServiceProvider services, int minimum)
    {
        var counter = ServiceList(services).Find(testsRun.IsMemberOf)
            ?? throw new MissingUpstreamException(services.GetType().Assembly, "service that counts the tests");
        testsRun.Set(counter, Math.Max(minimum, (int)testsRun.Get(counter)!));
    }

    /// <summary>Whether this marks an attempt that the framework's own retry has replaced.</summary>
    public bool MarksSupersededAttempt(IProperty property) =>
        isSuperseded is not null && isSuperseded.IsMemberOf(property) && isSuperseded.Get(property) is true;

    public Exception? ExceptionOf(TestNodeStateProperty? state) =>
        state switch
        {
            FailedTestNodeStateProperty failed => failed.Exception,
            ErrorTestNodeStateProperty error => error.Exception,
            TimeoutTestNodeStateProperty timeout => timeout.Exception,
            not null when cancellationError?.IsMemberOf(state) == true => (Exception?)cancellationError.Get(state),
            _ => null,
        };
}
