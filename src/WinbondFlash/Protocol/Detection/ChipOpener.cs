using System;

namespace Iot.Device.WinbondFlash
{
    /// <summary>Finds the chip on a link, and initializes it from whatever state it is.</summary>
    internal static class ChipOpener
    {
        private delegate bool Probe(Die die);

        /// <summary>Opens the chip as the part that the caller named, or else as the one that it says it is.</summary>
        public static Chip Open(Link link, IPartLookup parts, bool acceptsAnyId, long timeout)
        {
            Part? expected = parts.FindNamed();
            var power = new Power(link);
            var recovery = new Recovery(link, power, timeout);
            int id = recovery.WakeAndReadId();
            Detection.RefuseNand(link, id);
            Part part = expected ?? Detection.Identify(link, id, parts);
            if (expected != null && (acceptsAnyId || id == expected.OtherJedecId))
            {
                part = OtherMakers.ForClone(expected, id);
            }

            Chip.RequireId(part, id);
            if (link.Frequency > part.MaxClock)
            {
                throw new NotSupportedException($"The {part.Name} takes at most {part.MaxClock} Hz, not {link.Frequency}.");
            }

            link.Expect(id);
            if (part.Has(Traits.MayHaveExtendedAddress)
                && RunProbe(new Chip(part, link, power), recovery, die => die.Addressing.ProbeExtendedAddress()))
            {
                part = new Part(part) { Features = part.Features | FlashFeatures.ExtendedAddress };
            }

            // A register 3 that holds 00h or FFh reads like none. Block locks came in the same generation, so they
            // decide.
            if (part.Has(FlashFeatures.StatusRegister3) && !part.IsLarge && !Detection.ShowsRegister3(link)
                && !RunProbe(new Chip(part, link, power), recovery, BlockLocks.Probe))
            {
                part = WinbondRelatives.WithoutRegister3(part, isNamed: expected != null);
            }

            var chip = new Chip(part, link, power);
            chip.Retry(() => chip.Initialize(recovery));
            return chip;
        }

        private static bool RunProbe(Chip trial, Recovery recovery, Probe probe)
        {
            Die die = trial.Dies[0];
            bool hasFeature = false;
            trial.Retry(() =>
            {
                recovery.InitializeDie(die);

                // A reset or a wrong bit in between looks like a missing feature, so one failure proves nothing.
                hasFeature = probe(die);
                hasFeature = hasFeature || probe(die);
                die.ThrowIfReset();
            });
            return hasFeature;
        }
    }
}
