-- What a delivery's render read of collections and feeds. In its own row, that would outgrow the room left in the page,
-- and a third of the updates would then have to write every index. Older deliveries have it in their snapshot.
CREATE TABLE data_reads (delivery_id bigint PRIMARY KEY, data json NOT NULL);
