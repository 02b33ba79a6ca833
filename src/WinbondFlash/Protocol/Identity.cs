namespace Iot.Device.WinbondFlash
{
    /// <summary>The instructions with which a chip says what it is.</summary>
    internal static class Identity
    {

        public static byte ReadDeviceId(Session session)
        {
            session.Require(FlashFeatures.DeviceId, "device ID");
            Link link = session.Link;
            using (session.Enter(0, false, false))
            {
                link.RequirePresent();
                link.Begin(Opcode.ReleasePowerDown);
                link.InHpm = false;
                return (byte)link.Receive(3, 1);
            }
        }

        public static int ReadManufacturerDeviceId(Session session, int lanes)
        {
            LaneCheck.Width(lanes, 4);
            session.Require(
                lanes == 1 ? FlashFeatures.DeviceId : lanes == 2 ? FlashFeatures.MultiLaneDeviceId : FlashFeatures.MultiLaneDeviceId | FlashFeatures.Quad,
                "device ID on " + lanes + " lane(s)");
            Link link = session.Link;
            using (session.Enter(0, false, lanes > 1))
            {
                link.RequirePresent();
                if (lanes == 1)
                {
                    // Three address bytes in either address mode, unlike its dual and quad forms.
                    link.Begin(Opcode.ManufacturerId);
                    link.AppendAddress(0, false);
                    return link.Receive(0, 2);
                }

                session.Modes.Begin(lanes == 2 ? Opcode.ManufacturerIdDual : Opcode.ManufacturerIdQuad, Opcode.None, 0, false);
                link.Append(Link.AllOnes);
                link.Frame.AddressLanes = link.Frame.DataLanes = lanes;
                return link.Receive(lanes - 2, 2);
            }
        }

        public static ulong ReadUniqueId(Session session, int die)
        {
            session.Require(FlashFeatures.UniqueId, "unique ID");
            Link link = session.Link;
            var bytes = new byte[8];
            using (session.Enter(die, false, true))
            {
                link.RequirePresent();
                link.Begin(Opcode.UniqueId);
                link.ReceiveSome(link.Die.FourByte ? 5 : 4, bytes, 0, bytes.Length);
            }

            ulong id = 0;
            foreach (byte b in bytes)
            {
                id = (id << 8) | b;
            }

            return id;
        }
    }
}
